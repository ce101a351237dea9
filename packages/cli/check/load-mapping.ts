import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../../core/errors.js';
import { ColumnMapping, rulesOf } from '../../core/mapping/column-mapping.js';
import { usageError } from '../terminal.js';

/** Runs the module, and gives the mapping that it exports, or else the default one that it has added to. */
export async function loadMapping(file: string): Promise<ColumnMapping> {
  const path = resolve(file);
  if (!existsSync(path))
    throw usageError(`There is no file ${file}. Give --mapping the module that sets up your rules.`);
  require('../../../transformer/register/index.js');
  const module = (await import(pathToFileURL(path).href).catch((error: unknown) => {
    throw usageError(`${file} could not be loaded: ${messageOf(error)}`);
  })) as { default?: object };

  // The exports of a CommonJS module are inside its default export.
  const exported = [...Object.values(module), ...Object.values(module.default ?? {})];
  const mappings = new Set(exported.filter((value) => value instanceof ColumnMapping));
  if (mappings.size > 1)
    throw usageError(`${file} exports ${mappings.size} mappings. Give --mapping a module that exports one.`);
  const [mapping] = mappings;
  if (mapping) return mapping;
  if (rulesOf(ColumnMapping.default).length > 0) return ColumnMapping.default;
  throw usageError(
    `${file} exports no ColumnMapping and adds no rule to ColumnMapping.default. If it does, it uses another copy of sqlface: run the project's own, with npx.`,
  );
}

import { type Compiler, type TS, ts, useCompiler } from '../compiler.js';
import type { FilePlan } from '../engine.js';
import type { Extensions } from './class-import.js';
import { TreeEditor } from './edit-tree.js';
import { fileExtensions } from './extensions.js';

const edited = new WeakMap<TS.TransformationContext, Set<TS.SourceFile>>();

/** The transformer of every host that emits with TypeScript. */
export function createTransformer(
  planFor: (file: TS.SourceFile, extensions: Extensions) => FilePlan,
  compiler: Compiler = ts,
): TS.TransformerFactory<TS.SourceFile> {
  return (context) => (file) => {
    useCompiler(compiler);
    // Another transformer may have run first, and the checker knows only the parsed tree.
    const parsed = ts.getOriginalNode(file, ts.isSourceFile);
    // Two hosts can both add us: `sqlface build` with a patched compiler, say.
    const done = edited.get(context) ?? new Set();
    if (done.has(parsed)) return file;
    edited.set(context, done.add(parsed));

    const commonJs = emitsCommonJs(file, context.getCompilerOptions());
    const plan = planFor(parsed, commonJs ? 'none' : fileExtensions(parsed));
    useCompiler(compiler);
    return plan.calls.length ? new TreeEditor(plan, context, parsed, commonJs).edit(file) : file;
  };
}

function emitsCommonJs(file: TS.SourceFile, { module, target }: TS.CompilerOptions): boolean {
  const { ModuleKind: Kind } = ts;
  if (module === undefined) return parseInt(ts.version) < 6 && (target ?? 0) < ts.ScriptTarget.ES2015;
  if (module >= Kind.Node16 && module <= Kind.NodeNext) return file.impliedNodeFormat !== Kind.ESNext;
  return module !== Kind.Preserve && file.fileName.endsWith('.cts')
    ? file.impliedNodeFormat === Kind.CommonJS || module === Kind.CommonJS
    : module === Kind.CommonJS && !file.fileName.endsWith('.mts');
}

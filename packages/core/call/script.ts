import type { CallOptions } from '../api/options.js';
import type { Lease } from '../connection/lease.js';
import { currentScope, type Scope } from '../connection/scope.js';
import { invalidOption } from '../connection/settings.js';
import { Visit } from '../connection/visit.js';
import { traced } from './trace.js';

const LABEL = 'Commands.script';

export function runScript(scope: Scope, text: string, options?: CallOptions): Promise<void> {
  return traced(scope.database, LABEL, text, async () => {
    const visit = new Visit(currentScope(scope), LABEL);
    try {
      if (typeof text !== 'string')
        throw invalidOption('text', "a string. Read a file with the encoding 'utf8'");
      await visit.enter(options);
      (visit.lease as Lease).dirty = true;
      await visit.guard(visit.session.script(text.replace(/^\uFEFF/, '')));
      visit.checkNothingLeftOpen();
    } catch (error) {
      throw visit.blame(error);
    } finally {
      scope.database.noteSchemaChange();
      visit.leave();
    }
  });
}

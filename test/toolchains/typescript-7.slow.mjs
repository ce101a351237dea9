// The two .slow files run side by side, and each makes its own installs.
import { bundlersOn } from './bundlers.mjs';
import './commands.mjs';
import { libraries, referencesOn } from './other-projects.mjs';
import './vitest.mjs';

bundlersOn(7);
describe('a project on TypeScript 7', () => {
  referencesOn(7, 'sqlface', 'build');
  libraries();
});

#!/usr/bin/env node
import { closest } from 'fastest-levenshtein';

interface Command {
  readonly summary: string;
  /** Each is loaded only when it is asked for: the compiler and the drivers are slow to start. */
  readonly module: string;
}

const COMMANDS = new Map<string, Command>([
  ['build', { summary: 'Compile the project, as tsc does, with the transformer', module: './build.js' }],
  [
    'generate',
    { summary: 'Write a module of contracts, for tools that take no plugin', module: './generate.js' },
  ],
  ['check', { summary: 'Check every repository against a database', module: './check/index.js' }],
  ['introspect', { summary: "Write interfaces for a database's routines", module: './introspect/index.js' }],
]);

const HELP = `Usage: sqlface <command> [options]

${[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(12)}${summary}`).join('\n')}

  -h, --help      Show this, or after a command its options
  -v, --version   Show the version

Set NO_COLOR to turn colours off.`;

async function main([name, ...args]: string[]): Promise<number> {
  if (name === 'help' && args.length) return main([args[0], '--help']);
  if ([undefined, 'help', '--help', '-h'].includes(name)) {
    console.log(HELP);
    return name ? 0 : 2;
  }
  if (name === '--version' || name === '-v') {
    console.log((require('../../../package.json') as { version: string }).version);
    return 0;
  }
  const command = COMMANDS.get(name);
  if (command) return (require(command.module) as { run(args: string[]): Promise<number> }).run(args);
  // What was typed may be a URL with a password in it.
  const shown = /^[\w-]+$/.test(name) ? ` "${name}"` : ' of that name';
  console.error(
    `sqlface has no command${shown}. Did you mean "${closest(name, [...COMMANDS.keys()])}"?\n\n${HELP}`,
  );
  return 2;
}

main(process.argv.slice(2)).then(
  (code) => (process.exitCode = code),
  (error: NodeJS.ErrnoException) => {
    const hint = error.code?.startsWith('ERR_PARSE_ARGS') ? `\nSee: sqlface ${process.argv[2]} --help` : '';
    // An error with a code is one that was foreseen, and its stack would only be noise.
    console.error(error.code ? `sqlface: ${error.message}${hint}` : error);
    process.exitCode = 2;
  },
);

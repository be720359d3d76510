import { syncBuiltinESMExports } from 'node:module';
import { ExitCode } from '../../base/errors.js';
import { withMoreText } from '../stack.js';

const realExit = process.exit.bind(process);
let isGuarded = false;

/** Ends the process with this code, whatever a suite's listeners for "exit" make of it. */
export function exitWith(code: ExitCode): never {
  replaceExit(() => realExit(code));
  process.on('exit', () => (process.exitCode = code));
  return realExit(code);
}

/** From now on `process.exit` throws. `onCall` hears of it too, since the error may be caught. */
export function refuseExit(onCall: (error: Error) => void): void {
  isGuarded = true;
  replaceExit((code) => {
    const error = withMoreText(new Error(explanation(code)), '');
    onCall(error);
    throw error;
  });
}

/** For a worker, whose parent fails the tests that an exit cuts off. */
export function leaveExitToParent(): void {
  isGuarded = true;
}

/** For plain Mocha, whose own exit must get through: until the result is called, `process.exit(0)` exits with 1. */
export function failOnExit(): () => void {
  if (isGuarded) return () => undefined;
  const exit = process.exit.bind(process);
  replaceExit((code) => {
    if (Number(code ?? 0) !== 0) return exit(code);
    console.error(`boardrig: ${explanation(code)}`);
    return exitWith(ExitCode.failed);
  });
  return () => replaceExit(exit);
}

function explanation(code: number | string | null | undefined): string {
  return (
    `process.exit(${code ?? ''}) was called before the run had ended, which would skip its verdict. Take the call ` +
    'out: "boardrig test" ends by itself, whatever is left open, and so does "mocha --exit".'
  );
}

function replaceExit(exit: typeof process.exit): void {
  process.exit = exit;
  // For `import { exit } from 'node:process'`.
  syncBuiltinESMExports();
}

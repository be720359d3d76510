// The program of one run under `boardrig test --watch`. It has the same command line.
import { endWithParent } from '../rig/suites/end-with-parent.js';

endWithParent();
process.argv = process.argv.filter((argument) => argument !== '--watch');
await import('./main.js');

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { Rig } from 'boardrig';

/** Milliseconds for each millisecond of rig time. The processor's are those of the harness and the emulator. */
export type Cost = Record<'wall' | 'processor', number>;
export type Defines = Record<'SLEEPS' | 'PWM', number>;

export const OUT = '../../.boardrig/lockstep-benchmark';

export const output = (program: string, ...args: string[]) => execFileSync(program, args, { encoding: 'utf8' }).trim();

export function idlers(count: number, defines: Defines) {
  const names = Array.from({ length: count }, (_, index) => `board${index}`);
  const boards = names.map((mount) => [mount, { firmware: 'idler', defines, mount }]);
  return { boards: Object.fromEntries(boards), timeout: 1e8 };
}

export async function costOf(rig: Rig, ms: number): Promise<Cost> {
  const emulator = output('pgrep', '-P', String(process.pid), 'runner');
  const read = (): Cost => {
    const { user, system } = process.cpuUsage();
    const emulating = parseInt(readFileSync(`/proc/${emulator}/schedstat`, 'utf8')) / 1e6;
    return { wall: performance.now(), processor: emulating + (user + system) / 1000 };
  };
  const before = read();
  await rig.sleep(ms);
  const after = read();
  return { wall: (after.wall - before.wall) / ms, processor: (after.processor - before.processor) / ms };
}

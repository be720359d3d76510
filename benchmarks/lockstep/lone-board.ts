// One board in a rig of its own, which takes turns with the rig of many, so that a busy spell on the machine strikes both.
// The two speak through named pipes, without awaiting, since rig time would not wait for an answer.
import { spawn } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { scenario } from 'boardrig';
import { costOf, idlers, OUT, output, type Cost, type Defines } from './cost.js';

const [ASK, ANSWER] = [`${OUT}/ask`, `${OUT}/answer`];

export function startLoneBoard(defines: Defines) {
  for (const pipe of [ASK, ANSWER]) rmSync(pipe, { force: true });
  output('mkfifo', ASK, ANSWER);
  const args = ['../../bin/boardrig.js', 'test', 'lone-board.ts', '--lockstep', '--out', `${OUT}/lone-board`];
  spawn(process.execPath, args, { stdio: 'ignore', env: { ...process.env, LONE_BOARD: JSON.stringify(defines) } });
  return {
    costOf(ms: number): Cost {
      writeFileSync(ASK, String(ms));
      return JSON.parse(readFileSync(ANSWER, 'utf8'));
    },
    stop: () => writeFileSync(ASK, ''),
  };
}

if (process.env.LONE_BOARD) {
  scenario('a lone board', idlers(1, JSON.parse(process.env.LONE_BOARD)), async ({ rig }) => {
    for (let ms; (ms = Number(readFileSync(ASK, 'utf8')));)
      writeFileSync(ANSWER, JSON.stringify(await costOf(rig, ms)));
  });
}

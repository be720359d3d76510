import { expect } from 'chai';
import { readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { EnvironmentError, UsageError } from '../base/errors.js';
import { folderWith, write } from '../config/testing/scratch.js';
import { junitXml } from './junit.js';
import { mergeRuns } from './merge.js';
import { exitCodeOfRun } from './results.js';
import { writeRecord } from './run-record.js';
import { result, traceIn } from './testing/results.js';

const END = { time: 1, type: 'end', outcome: 'passed' };

function run(results, shard?) {
  const folder = folderWith();
  writeRecord(folder, { shard, results });
  return folder;
}
const shard = (index, count, of = 'a') => run([result(`t${index}`, 'passed')], { index, count, of });
const refusal = (...folders) =>
  expect(() => mergeRuns(folders))
    .to.throw(UsageError)
    .with.property('message');

describe('merging runs', () => {
  it('loses nothing that JUnit or the verdict needs', () => {
    const results = [
      result('a', 'failed', { repeat: 'again' }),
      result('b', 'failed', { error: new EnvironmentError('gone') }),
      result('c', 'failed', { quarantine: {} }),
      result('d', 'passed', { retried: [{ error: new TypeError('once') }] }),
      result('e', 'pending', { pendingReason: 'no pins', suite: [], file: undefined }),
    ];
    const merged = mergeRuns([run(results.slice(0, 2)), run(results.slice(2))]);
    expect(junitXml(merged)).to.equal(junitXml(results));
    expect(exitCodeOfRun(merged)).to.equal(3);
  });

  it('puts shards in order, and takes those of several whole runs', () => {
    const merged = mergeRuns([shard(2, 2), shard(1, 2), shard(2, 2, 'b'), shard(1, 2, 'b')]);
    expect(merged.map(({ title }) => title)).to.eql(['t1', 't1', 't2', 't2']);
  });

  it('refuses shards that are missing, doubled or from different runs', () => {
    refusal(shard(1, 3), shard(3, 3)).that.equals('shard 2/3 is missing, so there is no verdict');
    refusal(shard(2, 4)).that.includes('shard 1/4 and 2 more are missing');
    refusal(shard(1, 2), shard(1, 2), shard(2, 2)).that.includes('are both shard 1/2');
    refusal(shard(1, 2), shard(2, 2, 'b')).that.includes('from different runs');
    refusal(shard(1, 2), shard(2, 3)).that.includes('from different runs');
    const whole = run([]);
    refusal(whole, `${whole}/.`).that.includes('are the same folder');
  });

  it('refuses a folder that is missing, unfinished, damaged or of a later format', () => {
    const holding = (record) => folderWith({ 'results.json': JSON.stringify(record) });
    refusal(join(folderWith(), 'no')).that.includes('no such folder');
    refusal(folderWith({ 'junit.xml': '' })).that.includes('did not finish');
    refusal(folderWith({ 'results.json': '{"format":1,' })).that.includes('cut short');
    refusal(holding({ format: 2 })).that.includes('Update boardrig');
    refusal(holding({ format: 1, results: [result('a', 'fine')] })).that.includes('results.0.outcome');
    const outside = result('a', 'passed', { traceFile: '../a.jsonl' });
    refusal(holding({ format: 1, results: [outside] })).that.includes('within the folder');
  });

  it('finds the traces of a folder that has moved, and refuses one that is cut short or gone', () => {
    const [folder, moved] = [folderWith(), join(folderWith(), 'moved')];
    writeRecord(folder, { results: [result('a', 'passed', { traceFile: traceIn(folder, 'a', [END]) })] });
    renameSync(folder, moved);
    const file = join(moved, 'traces', 'a.jsonl');
    expect(mergeRuns([moved])[0].traceFile).to.equal(file);
    write(moved, { 'traces/a.jsonl': readFileSync(file, 'utf8').split('\n')[0] });
    refusal(moved).that.includes('cut short');
    rmSync(file);
    refusal(moved).that.includes('cannot be read');
  });

  it('fails if no test ran in any of them', () => {
    const merged = mergeRuns([run([]), run([result('a', 'pending')])]);
    expect(junitXml(merged)).to.include('<failure message="no test ran"');
  });
});

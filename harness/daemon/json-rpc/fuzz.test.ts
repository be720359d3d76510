import { expect } from 'chai';
import fc from 'fast-check';
import { plant, rawJsonRpc, request } from './testing/plant.js';

const name = fc.constantFrom('add', 'mute', 'fail', 'level', 'fixed', 'secret', 'guarded', '__proto__', '');
const junk = fc.jsonValue({ maxDepth: 2 });
const mostly = (usual) => fc.oneof({ arbitrary: usual, weight: 6 }, junk);
const message = mostly(
  fc.record(
    {
      jsonrpc: mostly(fc.constant('2.0')),
      method: mostly(fc.oneof(name, fc.constantFrom('rpc.on', 'rpc.off', 'rpc.login', '__listMethods'))),
      params: fc.oneof(junk, fc.array(name, { maxLength: 4 }), fc.tuple(junk), fc.constant(['ann', 'sesame'])),
      id: mostly(fc.nat(3)),
    },
    { requiredKeys: ['jsonrpc', 'method'] },
  ),
);
const whole = fc.oneof(message, fc.array(message, { maxLength: 6 })).map((document) => JSON.stringify(document));
const cut = fc.tuple(whole, fc.nat(80)).map(([text, at]) => text.slice(0, at) + text.slice(at + 1));

/** The ids that the standard wants answered: one alone, an array for a batch, or nothing. */
function idsOwed(text) {
  const owed = (message) => {
    const { jsonrpc, method, params, id } = Object(message);
    if (id !== undefined)
      return [typeof id === 'string' || Number.isFinite(id) ? JSON.parse(JSON.stringify(id)) : null];
    return jsonrpc === '2.0' && typeof method === 'string' && typeof (params ?? []) === 'object' ? [] : [null];
  };
  try {
    const document = JSON.parse(text);
    if (!Array.isArray(document) || document.length === 0) return owed(document);
    return [document.flatMap(owed)].filter((ids) => ids.length > 0);
  } catch {
    return [null];
  }
}

function idOf(response) {
  expect(response).to.have.keys('jsonrpc', 'id', 'error' in response ? 'error' : 'result');
  expect(response.error?.code, 'a fault of the daemon').not.to.equal(-32603);
  return response.id;
}

describe('plain JSON-RPC 2.0, fuzzed', () => {
  it('gives exactly the responses that are due, whatever is sent, and leaves no timer', async () => {
    const property = fc.asyncProperty(fc.array(fc.oneof(whole, whole, cut), { minLength: 10 }), async (texts) => {
      const { daemon, clock } = await plant({ fetches: 2 });
      const { say } = await rawJsonRpc(daemon);
      for (const text of texts) {
        const early = await say(text);
        clock.advanceTo(clock.now() + 5000);
        const responses = [...early, ...(await say())].filter((message) => !message.notification);
        expect(responses.map((each) => (Array.isArray(each) ? each.map(idOf) : idOf(each)))).to.eql(idsOwed(text));
      }
      expect((await say(request('add', [1, 2])))[0].result).to.equal(3);
      await say(request('mute'));
      await daemon.close();
      expect(clock.advanceTo(Infinity)).to.equal(0);
    });
    await fc.assert(property, { seed: 2010, numRuns: 300 });
  });
});

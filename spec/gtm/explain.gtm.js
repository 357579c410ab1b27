// explainTlsFailure against real failures, on generated pairs. An answer is right if mending that key on that side
// makes the failure go on GT.M. EXPLAIN_SEEDS=FIRST-LAST picks another range, and EXPLAIN_MISSES=1 lists the misses.

import { expect } from 'chai';
import { explainTlsFailure } from 'zsocket';
import { generate } from '../tls/generator.js';
import { MENDABLE_KEYS, mended, OTHER_SIDE, sideOf, textOf } from '../tls/mending.js';
import { saved } from '../tls/peers.js';
import { errorTextsOnGtm } from './error-texts.js';

const [FIRST, LAST] = (process.env.EXPLAIN_SEEDS ?? '1-40').split('-').map(Number);

/** What a side says only because the other gave up. */
const SECOND_HAND = /alert|unexpected (?:eof|message)|reset by peer|Broken pipe/;

const run = ({ server, client }, texts = [textOf(server), textOf(client)]) =>
  errorTextsOnGtm({
    server: { id: server.id, config: saved(texts[0]) },
    client: { id: client.id, config: saved(texts[1]) },
  });

/** What each side says of its own accord, without the paths, which a mend may change. */
const complaints = (texts) =>
  Object.entries(texts)
    .filter(([, text]) => text && !SECOND_HAND.test(text.device))
    .map(([role, { device }]) => `${role} ${device.replace(/\/\S+/g, '')}`);

const works = ({ server, client }) => !server && !client;
const cannotStart = (text) => /TLSINIT|TLSCONVSOCK/.test(text?.zstatus);

/** A pair may have several faults, so one complaint less is enough, unless a side now fails before it gets that far. */
function isGone(before, after) {
  if (Object.keys(after).some((role) => cannotStart(after[role]) && !cannotStart(before[role]))) return false;
  return works(after) || complaints(before).some((complaint) => !complaints(after).includes(complaint));
}

describe('explainTlsFailure, on the failures of GT.M', () => {
  const scores = {};
  const score = (name, isRight) => (scores[name] ??= []).push(isRight);
  const share = (name) => scores[name].filter(Boolean).length / scores[name].length;

  async function judge(seed) {
    const { text, peerText = text, pair: ids } = generate(seed, seed % 2 === 0);
    const pair = { server: sideOf(text, ids[0]), client: sideOf(peerText, ids[1]) };
    const before = await run(pair, [text, peerText]);
    if (works(before)) return;
    const mends = async (fault) => isGone(before, await run(mended(pair, fault)));
    const faults = explainTlsFailure({ server: before.server?.device, client: before.client?.device });
    const [{ side, key } = {}] = faults;
    const isRight = await mends({ side, key });
    score('first answer', isRight);
    score(side === 'both' ? 'first answer, "both"' : 'first answer, one side', isRight);
    let isListed = isRight;
    for (const fault of faults.slice(1)) isListed ||= await mends(fault);
    score('any answer', isListed);

    score('control: nothing mended', await mends({}));
    const others = MENDABLE_KEYS.filter((name) => name !== key);
    score('control: wrong key', await mends({ side, key: others[seed % others.length] }));
    if (side !== 'both') score('control: wrong side', await mends({ side: OTHER_SIDE[side], key }));
    else for (const role of Object.keys(pair)) score(`"both", mended on the ${role}`, await mends({ side: role, key }));
    if (!isRight && process.env.EXPLAIN_MISSES)
      console.log(seed, complaints(before), `${side} ${key}`, JSON.stringify(pair).replace(/\/[^"]*\//g, ''));
  }

  before(async function () {
    this.timeout(0);
    for (let seed = FIRST; seed <= LAST; seed++) await judge(seed);
    for (const [name, all] of Object.entries(scores).sort())
      console.log(`      ${name}: ${all.filter(Boolean).length} of ${all.length}, ${(100 * share(name)).toFixed(1)}%`);
  });

  // A small range swings by several points, so these are floors and not the measured figures.
  it('names a side and a key that mend the failure', () => expect(share('first answer')).to.be.at.least(0.85));

  it('is judged by mends that do not help elsewhere', () => {
    expect(share('control: nothing mended')).to.equal(0);
    expect(share('control: wrong side')).to.be.below(0.2);
    expect(share('control: wrong key')).to.be.below(0.2);
  });
});

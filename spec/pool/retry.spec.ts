import { expect } from 'chai';
import * as errors from '../../lib/errors/index.js';
import { backOff, decideRetry, decideOutcome, RETRY_RESERVE, RetryBudget } from '../../lib/pool/retry.js';
import { times } from './support.js';

const ALL = Object.values(errors)
  .map((Class) => new Class('failed'))
  .filter((error) => error.code !== undefined);
const USUAL = { counted: 0, maxAttempts: 3, anotherNode: false, staleConnection: false };
const lost = new errors.ConnectionLostError('lost');
const timeout = new errors.ReadTimeoutError('slow');

const retried = (operation, circumstances = {}) =>
  ALL.filter((error) => decideRetry({ error, sent: true }, operation, { ...USUAL, ...circumstances }) !== 'fail').map(
    (error) => error.code,
  );
const verdict = (error, sent, circumstances = {}) =>
  decideRetry({ error, sent }, { idempotent: true }, { ...USUAL, ...circumstances });

describe('The retry decision', () => {
  const DECLINED = ['UNAVAILABLE', 'OVERLOADED', 'IS_BOOTSTRAPPING'];

  it('sends an idempotent request again only where that can help', () => {
    const unanswered = ['NO_HOST_AVAILABLE', 'CONNECTION_LOST', 'DEADLINE_EXCEEDED', 'PROTOCOL'];
    expect(retried({ idempotent: true })).to.have.members([
      ...DECLINED,
      ...unanswered,
      'READ_TIMEOUT',
      'WRITE_TIMEOUT',
    ]);
  });

  it('sends any other again only if the coordinator declined it whole, whatever the circumstances', () => {
    for (const circumstances of [{}, { anotherNode: true }, { staleConnection: true }]) {
      expect(retried({ idempotent: false }, circumstances)).to.have.members(DECLINED);
      expect(retried({ idempotent: false, severalRows: true }, circumstances)).to.deep.equal([]);
    }
  });

  it('moves an unsent request to another node for free, and counts further rounds so that they end', () => {
    expect(verdict(lost, false, { anotherNode: true, maxAttempts: 1 })).to.equal('free');
    expect(verdict(lost, false)).to.equal('counted');
    expect(verdict(lost, false, { counted: 2 })).to.equal('fail');
  });

  it('spares the budget only for the first move off a node that did not answer', () => {
    expect(verdict(lost, true, { anotherNode: true })).to.equal('counted');
    expect(verdict(lost, true, { anotherNode: true, counted: 1 })).to.equal('budgeted');
    expect(verdict(lost, true)).to.equal('budgeted');
    expect(verdict(timeout, true, { anotherNode: true })).to.equal('budgeted');
  });

  it('leaves a timeout to a caller that will ask for less, but not a lost connection', () => {
    expect([verdict(timeout, true, { shrinks: true }), verdict(lost, true, { shrinks: true })]).to.eql([
      'fail',
      'budgeted',
    ]);
  });

  it('blames a stale connection for a loss, but not for an answer', () => {
    expect(verdict(lost, true, { staleConnection: true, maxAttempts: 1 })).to.equal('free');
    expect(verdict(timeout, true, { staleConnection: true, maxAttempts: 1 })).to.equal('fail');
  });
});

describe('The outcome of a failed write', () => {
  const write = { idempotent: true };

  it('is not-applied if nothing was sent', () => {
    expect(
      decideOutcome(
        ALL.map((error) => ({ error, sent: false })),
        write,
      ),
    ).to.equal('not-applied');
  });

  it('is unknown after Unavailable only for several rows', () => {
    const attempts = [{ error: new errors.UnavailableError('few'), sent: true }];
    expect(decideOutcome(attempts, write)).to.equal('not-applied');
    expect(decideOutcome(attempts, { ...write, severalRows: true })).to.equal('unknown');
  });
});

describe('The retry budget', () => {
  it('holds a reserve, which calls refill and never exceed', () => {
    const budget = new RetryBudget(0.5);
    const spendAll = () => times(RETRY_RESERVE * 2, () => budget.spend()).filter(Boolean).length;
    budget.calls += 1000;
    expect(spendAll()).to.equal(RETRY_RESERVE);
    budget.calls += 7;
    expect(spendAll()).to.equal(3);
  });
});

describe('Back-off', () => {
  it('doubles up to its cap, with jitter', () => {
    for (const [round, ceiling] of [
      [0, 50],
      [1, 100],
      [3, 400],
      [5, 1000],
      [5000, 1000],
    ]) {
      const waits = times(50, () => backOff(round, 50, 1000));
      for (const wait of waits) expect(wait).to.be.within(ceiling / 2, ceiling);
      expect(new Set(waits).size).to.be.above(1);
    }
  });
});

import { expect } from 'chai';
import { AbortedError, ConnectionLostError, UnavailableError } from 'teledamus';

describe('an error', () => {
  it('begins its stack with the name of its class', () => {
    expect(new UnavailableError('too few').stack).to.match(/^UnavailableError: too few\n/);
  });

  it('goes into JSON with its fields, although it is its own last attempt', () => {
    const error = new UnavailableError('too few', { operation: 'insert', outcome: 'unknown', required: 2 });
    error.attempts = [
      { node: 'db1:9160', error: new ConnectionLostError('reset'), sent: true },
      { node: 'db2:9160', error, sent: true },
    ];
    expect(JSON.parse(JSON.stringify(error))).to.deep.equal({
      name: 'UnavailableError',
      message: 'too few',
      code: 'UNAVAILABLE',
      operation: 'insert',
      outcome: 'unknown',
      required: 2,
      attempts: [
        { node: 'db1:9160', code: 'CONNECTION_LOST', message: 'reset', sent: true },
        { node: 'db2:9160', code: 'UNAVAILABLE', message: 'too few', sent: true },
      ],
    });
  });

  it('can be renamed, as error reporters do', () => {
    for (const error of [new UnavailableError('too few'), new AbortedError('enough')]) {
      error.name = 'Renamed';
      expect(String(error)).to.match(/^Renamed: /);
    }
  });
});

import { expect } from 'chai';
import * as library from 'teledamus';
import { getExitStatus } from '../../lib/cli/status.js';

describe("the command's exit status", () => {
  const EXPECTED = {
    2: ['CONFIGURATION', 'INVALID_ARGUMENT', 'UNKNOWN_FAMILY', 'UNKNOWN_KEYSPACE'],
    3: ['AUTHENTICATION', 'CONNECTION_LOST', 'NO_HOST_AVAILABLE', 'UNAUTHORIZED'],
    130: ['ABORTED'],
  };
  const attempts = [{ node: 'a:9160', error: new library.ConnectionLostError(''), sent: true }];
  const errors = Object.values(library)
    .filter((each: any) => each.prototype instanceof library.CassandraError)
    .map((Class: any) => new Class('', { attempts }))
    .filter(({ code }) => code !== undefined);
  const listCodes = (status: number, wasConnecting: boolean) =>
    errors.filter((error) => getExitStatus(error, wasConnecting) === status).map(({ code }) => code);

  it('is 4 for every failure of the work but those that name a cause of their own', () => {
    for (const [status, codes] of Object.entries(EXPECTED))
      expect(listCodes(Number(status), false)).to.have.members(codes);
    expect(listCodes(4, false)).to.include.members([
      'RESPONSE_TOO_LARGE',
      'DEADLINE_EXCEEDED',
      'PROTOCOL',
      'UNAVAILABLE',
    ]);
  });

  it('is 3 when the first answer is late or malformed, or no request could be sent', () => {
    expect(listCodes(3, true)).to.include.members(['DEADLINE_EXCEEDED', 'PROTOCOL']);
    expect(getExitStatus(new library.DeadlineExceededError(''), false)).to.equal(3);
  });

  it('is 2 for a path that cannot be used, and 4 for a full disk', () => {
    expect(['ELOOP', 'EROFS', 'ENOSPC'].map((code) => getExitStatus({ code }, false))).to.eql([2, 2, 4]);
  });
});

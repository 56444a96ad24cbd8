import { expect } from 'chai';
import { explainFailureToConnect } from '../../../../lib/backends/cql/cluster/index.js';
import { AuthenticationError, DeadlineExceededError } from '../../../../lib/errors/index.js';

describe('A failure to connect over CQL', () => {
  const at = (port: number) => [{ host: 'db1', port }];
  const attempts = [{ node: 'db1:9160', error: new DeadlineExceededError('silent'), sent: false }];
  const timeout = new DeadlineExceededError('connect did not finish', { attempts });

  it("to port 9160 says that it is Thrift's, and keeps its class and attempts", () => {
    const error = explainFailureToConnect(timeout, at(9160)) as DeadlineExceededError;
    expect(error).to.be.instanceOf(DeadlineExceededError).and.include({ attempts });
    expect(error.message).to.match(/^connect did not finish\. 9160 is usually Thrift's port: .*thrift:\/\//);
  });

  it('has no such hint on another port, or once the node has answered in CQL', () => {
    const refusal = new AuthenticationError('wrong');
    expect(explainFailureToConnect(timeout, at(9042))).to.equal(timeout);
    expect(explainFailureToConnect(refusal, at(9160))).to.equal(refusal);
  });
});

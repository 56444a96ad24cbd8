import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { checkSurface, loadDriver } from '../../../../lib/backends/cql/driver/surface.js';
import { UnsupportedError } from '../../../../lib/index.js';
import { failureOf } from '../../../support/outcomes.js';
import { ROOT } from '../../../support/programs.js';

describe('loading cassandra-driver', () => {
  it('says how to install it when it is missing', async () => {
    const missing = 'no-such-driver';
    const error = await failureOf(loadDriver(() => import(missing)));
    expect(error).to.be.instanceOf(UnsupportedError);
    const range = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).peerDependencies['cassandra-driver'];
    expect(error.message).to.include(`is not installed. Run: npm install cassandra-driver@${range}`);
  });

  it('refuses a release whose connections are built differently', () => {
    const client = { controlConnection: { host: { pool: { connections: [{}] } } }, metadata: {} };
    expect(() => checkSurface({ version: '9.0.0' }, client)).to.throw(UnsupportedError, 'cassandra-driver 9.0.0');
  });
});

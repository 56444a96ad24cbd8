import { expect } from 'chai';
import { runExample } from '../support/programs.js';
import { query } from '../support/query.js';
import { uniqueName, useServer } from '../support/servers.js';

describe('the blog example', () => {
  const server = useServer('3.11');
  const keyspace = uniqueName('blog');
  after(() => query(server, [`DROP KEYSPACE IF EXISTS ${keyspace}`]));

  it('prints its schema, and posts by time and by author', async () => {
    const output = (await runExample('blog', server.thriftUrl(keyspace))).replace(/^ +/gm, '');
    expect(output).to.include('CREATE INDEX IF NOT EXISTS ON "posts" ("author");');
    expect(output).to.include(
      'newest first\nLeaving Thrift, by bob [cql, upgrades]\nComposite names, by ann []\nTombstones, by bob [operations]\n\n',
    );
    expect(output).to.include('the index\nWhy wide rows, by ann [modelling]\nComposite names, by ann []\n\n');
    expect(output).to.include('4 posts under the motto "Wide rows, told plainly"');
    expect(output).to.match(/id: expected a UUID.*\ntitle: is over 60 characters\n/);
  });
});

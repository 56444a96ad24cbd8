// The social service's own tests. They need no server, since each runs on a fresh memory:// store.

import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { expect } from 'chai';
import { connect } from 'teledamus';
import { locks } from 'teledamus/recipes';
import { openApp } from '../../examples/social/app.js';
import { createService } from '../../examples/social/server.js';

describe('the social service', () => {
  let db, service;
  beforeEach(async () => {
    db = await connect(`memory://${randomUUID()}/Social`);
    service = createService(await openApp(db)).listen(0, '127.0.0.1');
    await once(service, 'listening');
  });
  afterEach(() => Promise.all([service[Symbol.asyncDispose](), db.close()]));

  const request = (path: string, options?) => fetch(`http://127.0.0.1:${service.address().port}${path}`, options);
  async function call(path: string, body?): Promise<[status: number, body: any]> {
    const response = await request(path, body && { method: 'POST', body: JSON.stringify(body) });
    return [response.status, await response.json()];
  }
  const ann = { login: 'ann', email: 'ann@example.com', interests: ['chess', 'go'] };

  it('gives a login and an email address to one user each', async () => {
    expect(await call('/users', ann)).to.eql([201, ann]);
    expect(await call('/users', { login: 'bob', email: 'Ann@example.com' })).to.eql([
      409,
      { error: 'Already taken: email' },
    ]);
    const rivals = await Promise.all(['1', '2', '3'].map((email) => call('/users', { login: 'bob', email })));
    expect(rivals.map(([status]) => status).sort()).to.eql([201, 409, 409]);
  });

  it('names a field that is wrong, and keeps nothing of that sign-up', async () => {
    for (const [field, value] of [
      ['interests', 'chess'],
      ['login', 'Ann!'],
      ['email', undefined],
    ]) {
      const [status, { error }] = await call('/users', { ...ann, [field]: value });
      expect([status, error.includes(field)]).to.eql([400, true]);
    }
    expect((await call('/users', ann))[0]).to.equal(201);
  });

  it('pages a timeline, newest first, while posts are added', async () => {
    await call('/users', ann);
    const texts = Array.from({ length: 45 }, (_, index) => `post ${index}`);
    for (const text of texts) await call('/users/ann/posts', { text });
    const pages = [];
    for (let cursor = ''; cursor !== undefined; ) {
      const [, { posts, next }] = await call(`/users/ann/posts?cursor=${cursor}`);
      pages.push(posts.map(({ text }) => text));
      cursor = next;
      await call('/users/ann/posts', { text: 'later' });
    }
    expect([pages.length, pages.flat()]).to.eql([3, texts.reverse()]);
    expect((await call('/users/ann/posts?cursor=nonsense'))[0]).to.equal(400);
    expect((await call('/users/nobody/posts', { text: 'Hello' }))[0]).to.equal(404);
  });

  it('stores an attachment, and serves it whole or in part', async () => {
    await call('/users', ann);
    const [, { id }] = await call('/users/ann/posts', { text: 'My holiday' });
    const [path, video] = [`/users/ann/posts/${id}/attachment`, randomBytes(1_000_000)];
    const download = async (headers = {}) => {
      const response = await request(path, { headers });
      return [response.status, Buffer.from(await response.arrayBuffer()).toString('hex')];
    };
    expect((await download())[0]).to.equal(404);
    expect(await (await request(path, { method: 'PUT', body: video })).json()).to.include({ size: video.length });
    expect(await download()).to.eql([200, video.toString('hex')]);
    expect(await download({ range: 'bytes=262140-262149' })).to.eql([206, video.toString('hex', 262_140, 262_150)]);
    expect((await download({ range: 'bytes=1000000-' }))[0]).to.equal(416);
  });

  it('runs the job only while no other instance does', async () => {
    const otherInstance = await locks(db, 'jobs', { consistency: 'QUORUM' }).acquire('clean-up');
    expect((await call('/jobs/clean-up', {}))[0]).to.equal(409);
    await otherInstance.release();
    for (const run of [2, 3]) expect(await call('/jobs/clean-up', {})).to.eql([200, { run, deletedUploads: 0 }]);
  });
});

// A small HTTP service with sign-up, a paged timeline, attachments and a locked job. It serves until it is interrupted.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { connect } from 'teledamus';
import { openApp } from './social/app.js';
import { createService } from './social/server.js';
import { describeServer, exampleUrl } from './support/server.js';

const url = await exampleUrl('Social');
await using db = await connect(url, { createKeyspace: { replication: 1 } });
await using service = createService(await openApp(db)).listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
await once(service, 'listening');

const base = `http://127.0.0.1:${(service.address() as AddressInfo).port}`;
console.log(`Serving ${await describeServer(db, url)} on ${base}. Try:

  curl ${base}/users -d '{"login": "ann", "email": "ann@example.com", "interests": ["chess"]}'
  curl ${base}/users/ann/posts -d '{"text": "Hello"}'
  curl ${base}/users/ann/posts
  curl ${base}/users/ann/posts/ID/attachment -T README.md
  curl ${base}/users/ann/posts/ID/attachment -r 0-10
  curl ${base}/jobs/clean-up -X POST`);
await once(process, 'SIGINT');

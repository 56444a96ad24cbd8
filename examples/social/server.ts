// The HTTP routes of the social service. It has no logins and no limit on a request's size: a real one needs both.
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { InvalidArgumentError } from 'teledamus';
import { type App, Refusal } from './app.js';

async function readBody(request: IncomingMessage): Promise<object> {
  const body = await json(request).catch(() => undefined);
  if (typeof body === 'object' && body !== null) return body;
  throw new Refusal(400, 'The body must be a JSON object');
}

function send(response: ServerResponse, status: number, body: unknown): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

async function sendAttachment({ files }: App, key: string, request: IncomingMessage, response: ServerResponse) {
  const stat = await files.stat(key);
  if (!stat) throw new Refusal(404, 'No such attachment');
  const { size, sha256 } = stat;
  const headers = { 'content-type': 'application/octet-stream', etag: `"${sha256}"` };
  const range = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '');
  if (!range)
    return pipeline(files.read(key, { sha256 }), response.writeHead(200, { ...headers, 'content-length': size }));

  const [start, end] = [Number(range[1]), Math.min(Number(range[2] || Infinity), size - 1)];
  if (start > end) throw new Refusal(416, `The attachment has ${size} bytes`);
  response.writeHead(206, { ...headers, 'content-range': `bytes ${start}-${end}/${size}` });
  return pipeline(files.read(key, { start, end, sha256 }), response);
}

async function route(app: App, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { pathname, searchParams } = new URL(request.url!, 'http://localhost');
  const [, , login = '', , id = ''] = pathname.split('/');
  const pattern = pathname.replace(/^\/users\/[^/]+/, '/users/:login').replace(/\/posts\/[^/]+/, '/posts/:id');
  switch (`${request.method} ${pattern}`) {
    case 'POST /users':
      return send(response, 201, await app.signUp(await readBody(request)));
    case 'POST /users/:login/posts':
      return send(response, 201, await app.addPost(login, await readBody(request)));
    case 'GET /users/:login/posts':
      return send(response, 200, await app.listPosts(login, searchParams.get('cursor')));
    case 'PUT /users/:login/posts/:id/attachment':
      return send(response, 200, await app.files.write(await app.locateAttachment(login, id), request));
    case 'GET /users/:login/posts/:id/attachment':
      return sendAttachment(app, await app.locateAttachment(login, id), request, response);
    case 'POST /jobs/clean-up':
      return send(response, 200, await app.cleanUp());
    default:
      throw new Refusal(404, 'No such route');
  }
}

export function createService(app: App): Server {
  return createServer((request, response) => {
    route(app, request, response).catch((error: Error) => {
      const status = error instanceof Refusal ? error.status : error instanceof InvalidArgumentError ? 400 : 500;
      if (status === 500) console.error(error);
      if (!response.headersSent) send(response, status, { error: status === 500 ? 'Try again' : error.message });
    });
  });
}

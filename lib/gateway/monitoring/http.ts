import { createServer, type Server } from 'node:http';
import type { Service } from '../service.js';

const PLAIN_TEXT = 'text/plain; charset=utf-8';
const MAX_CONNECTIONS = 100;
const REQUEST_TIMEOUT = 10_000;

async function answer(
  path: string | undefined,
  service: Service,
): Promise<[status: number, type: string, body: string]> {
  if (path === '/health')
    return (await service.isHealthy()) ? [200, PLAIN_TEXT, 'ok\n'] : [503, PLAIN_TEXT, 'unavailable\n'];
  if (path !== '/metrics') return [404, PLAIN_TEXT, 'There are only /metrics and /health\n'];
  const { AggregatorRegistry } = await import('prom-client');
  const registry = AggregatorRegistry.aggregate(await service.collectMetrics());
  return [200, registry.contentType, await registry.metrics()];
}

/** A server for `/metrics` and `/health`. It does not listen yet. */
export function createMonitoringServer(service: Service): Server {
  const server = createServer(
    { requestTimeout: REQUEST_TIMEOUT, headersTimeout: REQUEST_TIMEOUT },
    (request, response) => {
      answer(request.url?.split('?')[0], service).then(
        ([status, type, body]) => response.writeHead(status, { 'Content-Type': type }).end(body),
        () => response.writeHead(500).end(),
      );
    },
  );
  server.maxConnections = MAX_CONNECTIONS;
  return server;
}

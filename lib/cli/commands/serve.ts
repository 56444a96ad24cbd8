import { once } from 'node:events';
import { type Command, Help, Option } from 'commander';
import type { GatewayOptions, LogEntry } from '../../gateway/index.js';
import { CassandraError } from '../../index.js';
import { collect, type DefineCommand, parsePositive } from '../flags.js';
import { type CommonFlags, omitCommonFlags, type Session } from '../session.js';

const LIMIT_FLAGS = [
  ['--max-connections <n>', 'open connections of each process (default: 10000)'],
  ['--max-request-size <bytes>', 'the size of one request (default: 15 MiB)'],
  ['--max-reply-size <bytes>', 'the size of one reply (default: 64 MiB)'],
  ['--max-bytes-in-flight <bytes>', 'large requests and replies of each process together (default: 256 MiB)'],
  ['--max-logins <n>', 'different users of each process (default: 256)'],
  ['--idle-timeout <ms>', 'the time that a connection may go without a call (default: a day)'],
  ['--stall-timeout <ms>', 'the time to send one request or read one reply (default: 60000)'],
] as const;

/** Common flags that mean nothing to a gateway. It accepts them, since scripts pass them to every command. */
const HIDDEN_FLAGS = new Set(['consistency', 'timeout', 'full']);

/** What the other common flags mean to a gateway, which prints only its address and its log. */
const COMMON_FLAG_HELP = new Map([
  ['json', 'print the address and the log as JSON'],
  ['table', 'print the address as a sentence, even when the output is no terminal'],
  ['quiet', 'log only warnings and errors'],
]);

async function runGateway(
  session: Session,
  url: string | undefined,
  flags: GatewayOptions & CommonFlags,
): Promise<void> {
  const { json, quiet } = flags;
  const log = ({ level, message }: LogEntry) => {
    const time = new Date().toISOString();
    if (level !== 'info' || !quiet)
      session.warn(json ? JSON.stringify({ time, level, message }) : `${time} ${level}: ${message}`);
  };
  session.warnOfUnusedFlags(['consistency'], 'each call brings its own level');
  session.warnOfUnusedFlags(['timeout'], 'end the URL with ?timeout=MS instead');

  // Loaded on demand, so that the other commands start no slower.
  const { serve } = await import('../../gateway/index.js');
  session.isConnecting = true;
  const credentials = (chosen: string) => session.findCredentials(chosen);
  const starting = serve(url, { ...omitCommonFlags(flags), credentials, onLog: log });
  session.becomeService(() => {
    void starting
      .then((gateway) => gateway.reconfigure())
      .then(
        () => log({ level: 'info', message: 'The configuration has been read again, and applies' }),
        (error: unknown) => {
          const reason = error instanceof CassandraError ? `${error.message} (${error.code})` : String(error);
          log({ level: 'error', message: `The configuration stays as it was: ${reason}` });
        },
      );
  });
  const gateway = await starting;
  session.isConnecting = false;
  try {
    const { address, metricsAddress } = gateway;
    const metrics = metricsAddress === undefined ? '' : `, and /metrics and /health on http://${metricsAddress}`;
    await session.show({ address, metricsAddress }, () => `Serving Thrift on ${address}${metrics}\n`);
    if (!session.signal.aborted) await once(session.signal, 'abort');
    log({ level: 'info', message: 'Stopping once the running calls are answered' });
  } finally {
    await gateway.close();
  }
}

export function defineServe(define: DefineCommand): void {
  const examples = [
    'teledamus serve cql://new1,new2 --listen 0.0.0.0:9160 --advertise gw1,gw2',
    'teledamus serve thrift://old1,old2 --mirror cql://new1,new2',
    'teledamus serve memory://',
    'teledamus serve --config gateway.json',
  ];
  const command: Command = define(
    'serve [url]',
    'serve the Thrift API to unchanged applications, from any back end',
    examples,
    runGateway,
  )
    .option('--listen <host[:port]>', 'where to take connections (default: 127.0.0.1:9160)')
    .option(
      '--advertise <hosts>',
      'the gateways that the ring names (default: the address that the client reached)',
      collect,
    )
    .option('--split-atomic-batches', 'send an atomic batch that the server finds too large row by row')
    .option('--mirror <url>', 'a second cluster, which gets every change too')
    .addOption(new Option('--mirror-reads <mode>', 'whether to compare reads with it').choices(['primary', 'compare']))
    .addOption(new Option('--mirror-failures <mode>', 'whether its failures fail calls').choices(['fail', 'report']))
    .option(
      '--mirror-pause-counters',
      'hold counter updates for 1.5 of every 5 seconds, so that a repair can prove them',
    )
    .option('--config <file>', 'JSON with url and these options in camel case; SIGHUP reads it again')
    .option('--metrics <host:port>', 'where to answer /metrics and /health')
    .option('--workers <n>', 'processes that share the port (default: 1)', parsePositive)
    .option('--tls-cert <file>', "the gateway's certificate; clients must then use TLS")
    .option('--tls-key <file>', 'the key of that certificate')
    .option('--tls-ca <file>', 'the authorities of the certificates that clients must then show')
    .option('--allow-anonymous', "lend the URL's credentials to clients that do not log in");
  for (const side of ['cluster', 'mirror']) {
    command
      .option(`--${side}-tls-cert <file>`, `a client certificate to show to the ${side}`)
      .option(`--${side}-tls-key <file>`, 'the key of that certificate')
      .option(`--${side}-tls-ca <file>`, `the authorities of the ${side}'s certificates`);
  }
  for (const [flag, help] of LIMIT_FLAGS) command.option(flag, help, parsePositive);
  const usual = new Help();
  command.configureHelp({
    visibleOptions: () => usual.visibleOptions(command).filter((option) => !HIDDEN_FLAGS.has(option.name())),
    optionDescription: (option) => COMMON_FLAG_HELP.get(option.name()) ?? usual.optionDescription(option),
  });
}

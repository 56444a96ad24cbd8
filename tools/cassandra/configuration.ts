import { mkdir, writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { NodeSettings } from './options.js';
import { type Installation, isBefore, RELEASES } from './releases.js';

const LOGBACK = `<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <encoder><pattern>%-5level %date{HH:mm:ss.SSS} [%thread] %logger{0}: %message%n</pattern></encoder>
  </appender>
  <logger name="org.apache.cassandra.service.StorageService" level="DEBUG"/>
  <root level="INFO"><appender-ref ref="console"/></root>
</configuration>
`;

/** The same for 1.2 and 2.0, which log through log4j. */
const LOG4J = `log4j.rootLogger=INFO,console
log4j.appender.console=org.apache.log4j.ConsoleAppender
log4j.appender.console.layout=org.apache.log4j.PatternLayout
log4j.appender.console.layout.ConversionPattern=%-5p %d{HH:mm:ss.SSS} [%t] %c{1}: %m%n
log4j.logger.org.apache.cassandra.service.StorageService=DEBUG
`;

/** Writes a node's configuration files, and resolves the arguments with which Java runs it. */
export async function configure(settings: NodeSettings, installation: Installation): Promise<string[]> {
  const conf = join(settings.directory, 'conf');
  await mkdir(join(conf, 'triggers'), { recursive: true });
  // JSON is YAML.
  await writeFile(join(conf, 'cassandra.yaml'), JSON.stringify(yamlFor(settings), null, 2));
  await writeFile(
    join(conf, 'cassandra-rackdc.properties'),
    `dc=${settings.datacenter ?? 'datacenter1'}\nrack=${settings.rack ?? 'rack1'}\n`,
  );
  await writeFile(join(conf, 'logback.xml'), LOGBACK);
  if (isBefore(settings.version, '2.1')) await writeFile(join(conf, 'log4j.properties'), LOG4J);
  return [
    ...installation.javaOptions,
    '-Xms384m',
    '-Xmx2g',
    `-javaagent:${installation.agent}`,
    ...Object.entries(propertiesFor(settings, conf)).map(([name, value]) => `-D${name}=${value}`),
    ...(settings.javaOptions ?? []),
    '-cp',
    [conf, installation.classPath].join(delimiter),
    'org.apache.cassandra.service.CassandraDaemon',
  ];
}

function propertiesFor(settings: NodeSettings, conf: string): Record<string, string | number | boolean> {
  return {
    'cassandra-foreground': 'yes',
    'cassandra.config': pathToFileURL(join(conf, 'cassandra.yaml')).href,
    'cassandra.storagedir': settings.directory,
    'cassandra.jmx.local.port': settings.jmxPort,
    'cassandra.ring_delay_ms': 1000,
    'cassandra.skip_wait_for_gossip_to_settle': 0,
    'cassandra.superuser_setup_delay_ms': 0,
    'cassandra.unsafesystem': !settings.durable,
    'java.net.preferIPv4Stack': true,
    'logback.configurationFile': join(conf, 'logback.xml'),
  };
}

function yamlFor(settings: NodeSettings): Record<string, unknown> {
  const { dropSwitch } = RELEASES[settings.version];
  return {
    ...ring(settings),
    ...network(settings),
    ...storage(settings),
    ...(settings.login && { authenticator: 'PasswordAuthenticator', authorizer: 'CassandraAuthorizer' }),
    ...(dropSwitch && { [dropSwitch]: true }),
    ...settings.yaml,
  };
}

function ring({ host, seeds = [host], partitioner = 'Murmur3Partitioner', numTokens = 4, tokens }: NodeSettings) {
  return {
    cluster_name: 'Teledamus',
    partitioner: partitioner.includes('.') ? partitioner : `org.apache.cassandra.dht.${partitioner}`,
    num_tokens: tokens?.length ?? numTokens,
    initial_token: tokens?.join(','),
    auto_bootstrap: false,
    endpoint_snitch: 'GossipingPropertyFileSnitch',
    seed_provider: [
      { class_name: 'org.apache.cassandra.locator.SimpleSeedProvider', parameters: [{ seeds: seeds.join(',') }] },
    ],
  };
}

function network({ version, host, ports }: NodeSettings) {
  return {
    listen_address: host,
    rpc_address: host,
    storage_port: ports.storage,
    start_native_transport: true,
    native_transport_port: ports.cql,
    ...(RELEASES[version].thrift && { start_rpc: true, rpc_port: ports.thrift }),
  };
}

function storage({ version, directory, durable }: NodeSettings) {
  // Only the older versions know, and require, a window for batch mode.
  const batch = { commitlog_sync: 'batch', ...(RELEASES[version].thrift && { commitlog_sync_batch_window_in_ms: 2 }) };
  return {
    data_file_directories: [join(directory, 'data')],
    commitlog_directory: join(directory, 'commitlog'),
    saved_caches_directory: join(directory, 'saved_caches'),
    auto_snapshot: false,
    ...(durable ? batch : { commitlog_sync: 'periodic', commitlog_sync_period_in_ms: 10_000 }),
  };
}

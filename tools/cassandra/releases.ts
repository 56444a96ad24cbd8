import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { allPrerequisites, findJava, type JavaVersion, openPackages, resolveJars } from '../jvm/index.js';

export const VERSIONS = ['1.2', '2.0', '2.1', '2.2', '3.0', '3.11', '4.0', '4.1', '5.0'] as const;
export type Version = (typeof VERSIONS)[number];
export const DEFAULT_VERSION: Version = '3.11';

interface Release {
  readonly number: string;
  readonly java: JavaVersion;
  readonly thrift: boolean;
  /** Artifacts that the server needs although `cassandra-all` does not depend on them, each as `name:version`. */
  readonly extraArtifacts?: readonly string[];
  /** The setting that allows DROP COMPACT STORAGE. */
  readonly dropSwitch?: string;
}

export const RELEASES: Record<Version, Release> = {
  '1.2': { number: '1.2.19', java: 8, thrift: true },
  '2.0': { number: '2.0.17', java: 8, thrift: true },
  '2.1': { number: '2.1.22', java: 8, thrift: true },
  '2.2': { number: '2.2.19', java: 8, thrift: true },
  '3.0': {
    number: '3.0.31',
    java: 8,
    thrift: true,
    extraArtifacts: ['cassandra-thrift:3.0.29'],
    dropSwitch: 'enable_drop_compact_storage',
  },
  '3.11': {
    number: '3.11.19',
    java: 8,
    thrift: true,
    extraArtifacts: ['cassandra-thrift:3.11.19'],
    dropSwitch: 'enable_drop_compact_storage',
  },
  '4.0': { number: '4.0.19', java: 8, thrift: false, dropSwitch: 'enable_drop_compact_storage' },
  '4.1': { number: '4.1.10', java: 8, thrift: false, dropSwitch: 'drop_compact_storage_enabled' },
  '5.0': { number: '5.0.9', java: 17, thrift: false, dropSwitch: 'drop_compact_storage_enabled' },
};

export function isBefore(version: Version, other: Version): boolean {
  return VERSIONS.indexOf(version) < VERSIONS.indexOf(other);
}

const BASE_PACKAGES = `java.io java.lang java.lang.module java.lang.ref java.lang.reflect java.math java.net java.nio
  java.util java.util.concurrent java.util.concurrent.atomic jdk.internal.loader jdk.internal.math jdk.internal.misc
  jdk.internal.module jdk.internal.ref jdk.internal.reflect jdk.internal.util.jar sun.nio.ch`;

const JAVA_OPTIONS: Record<JavaVersion, readonly string[]> = {
  8: ['-Xverify:none'],
  17: [
    '-Djdk.attach.allowAttachSelf=true',
    ...openPackages([
      ...BASE_PACKAGES.split(/\s+/).map((name) => `java.base/${name}`),
      'java.management.rmi/com.sun.jmx.remote.internal.rmi',
      'java.rmi/sun.rmi.registry',
      'java.rmi/sun.rmi.server',
      'java.sql/java.sql',
      'jdk.management/com.sun.management.internal',
      'jdk.unsupported/sun.misc',
    ]),
  ],
};

/** Test servers are short-lived and share their cores, so the cheap compiler and collector suit them best. */
const FRUGAL_OPTIONS = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-XX:-UsePerfData'];

export interface Installation {
  readonly java: string;
  readonly javaOptions: readonly string[];
  readonly classPath: string;
  /** The agent with which Cassandra measures its objects. */
  readonly agent: string;
}

/** Finds or fetches all that a version needs to run. */
export async function install(version: Version): Promise<Installation> {
  const release = RELEASES[version];
  const artifact = (name: string) => `org.apache.cassandra:${name}`;
  const [java, jars] = await allPrerequisites([
    findJava(release.java),
    resolveJars([artifact(`cassandra-all:${release.number}`), ...(release.extraArtifacts ?? []).map(artifact)]),
  ]);
  const agent = readdirSync(jars).find((name) => name.startsWith('jamm-'));
  if (!agent) throw new Error(`${jars} has no jamm jar. Delete it, and it will be fetched again.`);
  const javaOptions = [...FRUGAL_OPTIONS, ...JAVA_OPTIONS[release.java]];
  return { java, javaOptions, classPath: join(jars, '*'), agent: join(jars, agent) };
}

import { basename, delimiter, dirname, join } from 'node:path';
import { temporaryDirectory } from '../process/ownership.js';
import { isExecutable, run } from '../process/run.js';
import { findJava } from './java.js';
import { resolveJars } from './maven.js';
import { allPrerequisites, PrerequisiteError } from './prerequisite.js';

/** How to start a compiled program. Its own arguments follow `args`. */
export interface JavaProgram {
  readonly java: string;
  readonly args: readonly string[];
}

/** Compiles a program of one file for Java 8, which the Thrift clients need, against artifacts from Maven. */
export async function compileJava8(source: string, artifacts: readonly [string, ...string[]]): Promise<JavaProgram> {
  const [java, jars] = await allPrerequisites([findJava(8), resolveJars(artifacts)]);
  // Java 8 may keep its runtime in a folder inside the JDK.
  const javac = ['javac', '../../bin/javac'].map((path) => join(dirname(java), path)).find(isExecutable);
  if (!javac) throw new PrerequisiteError(`${java} has no compiler beside it. Set JAVA8_HOME to a JDK.`);
  const classes = temporaryDirectory('teledamus-classes');
  const classPath = [classes, join(jars, '*')].join(delimiter);
  await run(javac, ['-encoding', 'UTF-8', '-nowarn', '-proc:none', '-cp', classPath, '-d', classes, source]);
  return { java, args: ['-Dfile.encoding=UTF-8', '-cp', classPath, basename(source, '.java')] };
}

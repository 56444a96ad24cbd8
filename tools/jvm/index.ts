export { cached } from './cache.js';
export { findJava, type JavaVersion, openPackages } from './java.js';
export { resolveJars } from './maven.js';
export { findNode } from './node.js';
export { allPrerequisites, PrerequisiteError } from './prerequisite.js';
export { compileJava8, type JavaProgram } from './program.js';

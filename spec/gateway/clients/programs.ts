import { fileURLToPath } from 'node:url';
import { compileJava8 } from '../../../tools/jvm/index.js';

const here = (file: string) => fileURLToPath(new URL(file, import.meta.url));

export const compileAstyanaxApp = () =>
  compileJava8(here('AstyanaxApp.java'), [
    'com.netflix.astyanax:astyanax-thrift:3.10.2',
    'com.netflix.astyanax:astyanax-recipes:3.10.2',
  ]);

export const compileJanusGraphApp = () =>
  compileJava8(here('JanusGraphApp.java'), ['org.janusgraph:janusgraph-cassandra:0.3.3']);

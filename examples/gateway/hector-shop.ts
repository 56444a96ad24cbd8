import { fileURLToPath } from 'node:url';
import { compileJava8, type JavaProgram } from '../../tools/jvm/index.js';

export const HECTOR = 'org.hectorclient:hector-core:2.0-0';

export function compileHectorShop(): Promise<JavaProgram> {
  return compileJava8(fileURLToPath(new URL('HectorShop.java', import.meta.url)), [HECTOR]);
}

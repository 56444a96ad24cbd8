import { parsePage } from './page.js';

/** An example is read in an editor, beside the user's own code, so it may take a connected client for granted. */
const CLIENT = "declare const db: import('teledamus').Client;";

/** The TypeScript blocks in a source file's doc comments, each as a whole module. */
export function findExamples(source: string): string[] {
  const comments = source.match(/^ *\/\*\*\n.*?\*\//gms) ?? [];
  return comments
    .flatMap((comment) => parsePage(comment.replace(/^ *\* ?/gm, '')).snippets)
    .map((code) => (/\b(const|using) db\b/.test(code) ? code : `${code}\n${CLIENT}`));
}

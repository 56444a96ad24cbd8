import { join } from 'node:path';
import ts from 'typescript';

/** Every snippet may take a connected client for granted. */
const PREAMBLE = "declare const db: import('teledamus').Client;\nexport {};";

/** One import for each name, so that snippets which import the same one can be merged. */
function singleImports(node: ts.ImportDeclaration): string[] {
  const { importClause: clause, moduleSpecifier } = node;
  const bindings = clause?.namedBindings;
  if (!clause || clause.name || !bindings || !ts.isNamedImports(bindings)) return [node.getText()];
  const prefix = ts.isTypeOnlyImportDeclaration(clause) ? 'type ' : '';
  return bindings.elements.map((name) => `import { ${prefix}${name.getText()} } from ${moduleSpecifier.getText()};`);
}

/** A page's snippets as one module. Each lies in the scope of those before it, and may declare their names again. */
export function moduleOf(snippets: readonly string[]): string {
  const imports = new Set<string>();
  const bodies = snippets.map((snippet) => {
    const { statements } = ts.createSourceFile('snippet.ts', snippet, ts.ScriptTarget.Latest, true);
    for (const line of statements.filter(ts.isImportDeclaration).flatMap(singleImports)) imports.add(line);
    const rest = statements.filter((statement) => !ts.isImportDeclaration(statement));
    return `{\n${rest.map((statement) => statement.getFullText().replace(/^export /m, '')).join('')}`;
  });
  return [...imports, PREAMBLE, ...bodies, '}'.repeat(bodies.length)].join('\n');
}

/** Compiles modules, given by page, under the project's own options, and returns one line for each error. */
export function compileErrors(root: string, modules: ReadonlyMap<string, string>): string[] {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), (path) => ts.sys.readFile(path)) as {
    config: unknown;
  };
  const { options: base } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const options = { ...base, noUnusedLocals: false, noUnusedParameters: false };
  const sources = new Map([...modules].map(([page, source]) => [join(root, `${page}.ts`), source]));
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => sources.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...sources.keys()], options, host);

  return [...modules.keys()].flatMap((page) => {
    const file = program.getSourceFile(join(root, `${page}.ts`)) as ts.SourceFile;
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((diagnostic) => {
      const { line } = file.getLineAndCharacterOfPosition(diagnostic.start ?? 0);
      const message = ts.flattenDiagnosticMessageText(diagnostic.messageText, '\n  ');
      return `${page}: ${message}\n  in: ${file.text.split('\n')[line]?.trim()}`;
    });
  });
}

import { join } from 'node:path';
import ts from 'typescript';

/** A piece of code that is shown to users. It is compiled as a module of its own. */
export interface Snippet {
  /** The file that shows it, from the project's root. */
  readonly origin: string;
  readonly code: string;
}

/** What each language changes in the project's options. JavaScript gives its parameters no types. */
const LANGUAGES = {
  ts: {},
  notStrict: { strict: false, noUncheckedIndexedAccess: false },
  js: { allowJs: true, checkJs: true, noImplicitAny: false },
} satisfies Record<string, ts.CompilerOptions>;

/** Compiles snippets under the project's own options, and returns one message for each error. */
export function findCompileErrors(
  root: string,
  snippets: readonly Snippet[],
  language: keyof typeof LANGUAGES = 'ts',
): string[] {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), (path) => ts.sys.readFile(path)) as {
    config: unknown;
  };
  const { options: base } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const options = { ...base, ...LANGUAGES[language], noUnusedLocals: false, noUnusedParameters: false };
  const modules = new Map(snippets.map((snippet, index) => [join(root, `snippet-${index}.${language}`), snippet]));
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => modules.get(path)?.code.concat('\nexport {};') ?? ts.sys.readFile(path);
  const program = ts.createProgram([...modules.keys()], options, host);

  return [...modules].flatMap(([path, { origin }]) => {
    const file = program.getSourceFile(path) as ts.SourceFile;
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((diagnostic) => {
      const { line } = file.getLineAndCharacterOfPosition(diagnostic.start ?? 0);
      const message = ts.flattenDiagnosticMessageText(diagnostic.messageText, '\n  ');
      return `${origin}: ${message}\n  in: ${file.text.split('\n')[line]?.trim()}`;
    });
  });
}

import GithubSlugger from 'github-slugger';
import { marked, type Token, type Tokens } from 'marked';

/** What the checks need to know of a Markdown page. */
export interface Page {
  readonly anchors: ReadonlySet<string>;
  readonly links: readonly string[];
  /** Its TypeScript blocks, in order. */
  readonly snippets: readonly string[];
}

export function parsePage(markdown: string): Page {
  const tokens: Token[] = [];
  void marked.walkTokens(marked.lexer(markdown), (token) => {
    tokens.push(token);
  });
  const ofType = <Kind extends Token>(...types: string[]) =>
    tokens.filter(({ type }) => types.includes(type)) as Kind[];
  const slugger = new GithubSlugger();
  return {
    anchors: new Set(ofType<Tokens.Heading>('heading').map(({ text }) => slugger.slug(text))),
    links: ofType<Tokens.Link>('link', 'image').map(({ href }) => href),
    snippets: ofType<Tokens.Code>('code')
      .filter(({ lang }) => lang === 'ts')
      .map(({ text }) => text),
  };
}

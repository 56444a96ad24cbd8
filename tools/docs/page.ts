import GithubSlugger from 'github-slugger';
import { marked, type Token, type Tokens } from 'marked';

/** A fenced block of code, commands or output. */
export interface Block {
  readonly language: string;
  readonly code: string;
}

/** What the checks need to know of a Markdown page. */
export interface Page {
  readonly anchors: ReadonlySet<string>;
  readonly links: readonly string[];
  /** Its fenced blocks, in order. */
  readonly blocks: readonly Block[];
  /** The code of those that are TypeScript. */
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
  const blocks = ofType<Tokens.Code>('code').map(({ lang = '', text }) => ({ language: lang, code: text }));
  return {
    anchors: new Set(ofType<Tokens.Heading>('heading').map(({ text }) => slugger.slug(text))),
    links: ofType<Tokens.Link>('link', 'image').map(({ href }) => href),
    blocks,
    snippets: blocks.filter(({ language }) => language === 'ts').map(({ code }) => code),
  };
}

/** The first of these flags, named in camel case, that was given. It is returned as it is typed, such as `--dry-run`. */
export function findGivenFlag(flags: object, names: readonly string[]): string | undefined {
  const given = names.find((name) => (flags as Record<string, unknown>)[name] !== undefined);
  return given && `--${given.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

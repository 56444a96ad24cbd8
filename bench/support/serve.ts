export type Commands = Record<string, (...args: never[]) => Promise<unknown>>;

/** Carries out the commands of the parent's `Worker`. A failure ends the process, and with it the benchmark. */
export function serve(commands: Commands): void {
  process.on('message', ({ name, args }: { name: string; args: never[] }) => {
    void commands[name]!(...args).then((result) => process.send!({ result }));
  });
  process.on('disconnect', () => process.exit());
}

/** The lines of a printed summary, with single spaces. */
export const summaryIn = (output: string) =>
  output.match(/^.* orders .* cents$/gm)?.map((line) => line.replace(/ +/g, ' '));

/** Worked out from the shop's counts and prices, by neither of the programs. */
export const SUMMARY = [
  'audio 2920 orders 21208000 cents',
  'café press 40 orders 88000 cents',
  'earbuds 2500 orders 12250000 cents',
  'headphones 2800 orders 18220000 cents',
  'kettle 1100 orders 3850000 cents',
  'kitchen 1140 orders 3938000 cents',
  'shop 4060 orders 25146000 cents',
  'soundbar 120 orders 2988000 cents',
  'speakers 120 orders 2988000 cents',
  'studio headphones 300 orders 5970000 cents',
];

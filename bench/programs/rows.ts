/** 20,000 rows, as a list of packages would have. */
export const rows = Array.from({ length: 20_000 }, (_, at) => ({
  id: at,
  name: `package-${at}`,
  version: `${at % 7}.${at % 13}.${at % 31}`,
  private: at % 5 === 0,
  description: `A library that does job number ${at}`,
}));

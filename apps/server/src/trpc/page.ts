export const PAGE_SIZE = 50;

/** Of rows that were read with a limit of PAGE_SIZE + 1: those to show, and the marker of the next page if there is one. */
export const pageOf = <Row extends { id: string }>(found: Row[]) => ({
  rows: found.slice(0, PAGE_SIZE),
  next: found.length > PAGE_SIZE ? found[PAGE_SIZE - 1].id : null,
});

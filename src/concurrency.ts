/** `Promise.all` over `items`, with at most `limit` under way. Nothing new starts after a failure. */
export async function mapLimited<T, R>(
  items: readonly T[],
  limit: number,
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  let next = 0;
  const lane = async () => {
    while (next < items.length) {
      const index = next++;
      try {
        results[index] = await work(items[index]);
      } catch (error) {
        next = items.length;
        throw error;
      }
    }
  };
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, lane));
  return results;
}

/** For a promise that is awaited later: keeps an early failure from counting as unhandled. */
export function deferFailure<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}

/** Gives each item in order once `prepare` is done with it, while the next `ahead` are being prepared. */
export async function* readAhead<T>(
  items: Iterable<T> | AsyncIterable<T>,
  ahead: number,
  prepare: (item: T) => Promise<unknown>,
): AsyncGenerator<T> {
  const started: Promise<T>[] = [];
  for await (const item of items) {
    started.push(deferFailure(prepare(item).then(() => item)));
    if (started.length > ahead) yield started.shift() as Promise<T>;
  }
  yield* started;
}

/** The next item of every stream, until one of them ends. */
export async function* zipped<T>(streams: AsyncIterator<T>[]): AsyncGenerator<T[]> {
  for (;;) {
    const next = await Promise.all(streams.map((stream) => stream.next()));
    if (next.some(({ done }) => done)) return;
    yield next.map(({ value }) => value);
  }
}

export async function collected<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

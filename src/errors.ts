/** A mistake in the user's options or files. The command prints the message alone and exits with status 2. */
export class InputError extends Error {
  override name = 'InputError';
}

/** A sound file that needs what our own reader lacks, so that another may be tried. */
export class Unsupported extends InputError {}

/** A run that cannot go on although the input is sound: a crashed encoder, a full disk, a lost queue. */
export class RunError extends Error {
  override name = 'RunError';
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The file is not there. NFS says ESTALE of one that another host has removed. */
export const isGone = (error: unknown): boolean => ['ENOENT', 'ESTALE'].includes(errorCode(error) ?? '');

/** Runs a file operation, and gives undefined if its file is gone. */
export function unlessGone<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (isGone(error)) return undefined;
    throw error;
  }
}

/** Reads something that a file can be used without, and gives undefined if the file has it wrong. */
export function unlessFaulty<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const PATH_MISTAKES: Record<string, string> = {
  ENOENT: 'no such file or folder; check the path',
  EACCES: 'permission denied; check its owner and mode',
  EPERM: 'permission denied; check its owner and mode',
  EROFS: 'the file system is read-only; choose another place',
  EISDIR: 'it is a folder; name a file',
  ENOTDIR: 'a part of the path is a file, not a folder',
  EEXIST: 'it is a file, not a folder; choose another name',
  ENAMETOOLONG: 'the name is too long',
  ELOOP: 'its symbolic links form a loop',
  ERR_INVALID_ARG_VALUE: 'it is not a valid path',
};

/** Turns a failed file operation into an error that names the file and the cause. */
export function fileError(error: unknown, path: string): Error {
  const code = errorCode(error) ?? '';
  if (code === 'ENOSPC' || code === 'EDQUOT' || code === 'EFBIG') {
    return new RunError(
      `${path}: the disk is full. Free some space, or use another --cache or output folder, and run again`,
    );
  }
  if (Object.hasOwn(PATH_MISTAKES, code)) return new InputError(`${path}: ${PATH_MISTAKES[code]}`);
  return error instanceof Error ? error : new RunError(String(error));
}

/** Runs a file operation, reporting its failure against `path`. */
export function onFile<T>(path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw fileError(error, path);
  }
}

/** Runs `work` on what a file holds, and names the file in any complaint about that. */
export function blaming<T>(path: string, work: () => T): T {
  const blame = (error: unknown): never => {
    if (error instanceof InputError && !error.message.startsWith(path)) error.message = `${path}: ${error.message}`;
    throw error;
  };
  try {
    const result = work();
    return result instanceof Promise ? (result.catch(blame) as T) : result;
  } catch (error) {
    return blame(error);
  }
}

export interface PlainError {
  name: string;
  message: string;
  stack?: string;
}

/** Errors lose their class between threads and hosts, so they travel as plain data. */
export function flattenError(error: unknown): PlainError {
  if (!(error instanceof Error)) return { name: 'Error', message: String(error) };
  return {
    name: error instanceof Unsupported ? 'Unsupported' : error.name,
    message: error.message,
    stack: error.stack,
  };
}

export function reviveError(plain: PlainError): Error {
  if (plain.name === 'InputError') return new InputError(plain.message);
  if (plain.name === 'Unsupported') return new Unsupported(plain.message);
  if (plain.name === 'RunError') return new RunError(plain.message);
  return Object.assign(new Error(plain.message), { stack: plain.stack });
}

/** What a command runs in. Tests give their own, and so run commands without a new process. */
export interface Terminal {
  stdout: Stream;
  stderr: Stream;
  /** Aborts on Ctrl-C. */
  signal: AbortSignal;
}

export interface Stream {
  write(text: string): unknown;
  isTTY?: boolean;
}

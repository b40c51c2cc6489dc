type LogLine = (fields: Record<string, unknown>, message: string) => void;

/** The part of pino's interface that core uses. */
export interface Logger {
  debug: LogLine;
  info: LogLine;
  warn: LogLine;
  error: LogLine;
}

/** How far one stage of a long job has come. */
interface Progress {
  stage: string;
  done: number;
  /** Null where it is not known beforehand. */
  total: number | null;
}

export type OnProgress = (progress: Progress) => void;

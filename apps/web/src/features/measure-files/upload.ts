import { FILE_LIMITS, type ImportOptions } from "@orzo/core/measure-files/schemas";
import { api, type Outputs } from "../../api/trpc.ts";

export type Report = Outputs["measureFiles"]["import"];

export interface Upload {
  /** Tells it from an earlier version of the same file. */
  serial: number;
  name: string;
  size: number;
  /** As it was when chosen, so that what is stored is what the preview showed. */
  base64: string;
}

export interface Choosing {
  options: ImportOptions;
  onChoose: (change: ImportOptions) => void;
}

let uploads = 0;

/** Rejects with a message for the user. */
export function readUpload(file: File): Promise<Upload> {
  const { name, size } = file;
  return new Promise((resolve, reject) => {
    if (size > FILE_LIMITS.consoleBytes) {
      const [here, there] = [FILE_LIMITS.consoleBytes >> 20, FILE_LIMITS.bytes >> 20];
      throw new Error(
        `${name} is over ${here} MiB. Split it, or use “orzo measures import”, which takes ${there} MiB.`,
      );
    }
    const reader = new FileReader();
    reader.onerror = () => reject(new Error(`${name} can't be read.`));
    reader.onload = () => {
      const base64 = size === 0 ? "" : String(reader.result).replace(/^[^,]*,/, "");
      resolve({ serial: ++uploads, name, size, base64 });
    };
    reader.readAsDataURL(new Blob([file]));
  });
}

export const sendUpload = ({ base64 }: Upload, options: ImportOptions): Promise<Report> =>
  api.measureFiles.import.mutate({ file: base64, options });

export const importPath = (metric?: string) => `/metrics/import/${metric ? `?metric=${metric}` : ""}`;

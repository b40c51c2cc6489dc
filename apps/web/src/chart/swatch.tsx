export function Swatch({ colour }: { colour: string }) {
  return <span className="h-0.75 w-2.5 shrink-0 rounded-full" style={{ background: colour }} />;
}

export { TryPage as default } from "../../../../features/pipelines/try-page.tsx";

export { PipelinesPage as default } from "../../../features/pipelines/pipelines-page.tsx";

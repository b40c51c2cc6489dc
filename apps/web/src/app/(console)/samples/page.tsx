export { SamplesPage as default } from "../../../features/archive/samples-page.tsx";

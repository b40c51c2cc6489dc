export { ImportPage as default } from "../../../../features/measure-files/import-page.tsx";

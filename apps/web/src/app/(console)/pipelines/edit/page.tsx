export { EditPage as default } from "../../../../features/pipelines/edit-page.tsx";

export { ResourceTypesPage as default } from "../../../features/resource-types/resource-types-page.tsx";

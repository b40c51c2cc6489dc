export { ResourcePage as default } from "../../../../features/resources/resource-page.tsx";

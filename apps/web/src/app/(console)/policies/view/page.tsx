export { PolicyPage as default } from "../../../../features/policies/policy-page.tsx";

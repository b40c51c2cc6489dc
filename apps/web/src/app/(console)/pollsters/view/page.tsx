export { PollsterPage as default } from "../../../../features/pollsters/pollster-page.tsx";

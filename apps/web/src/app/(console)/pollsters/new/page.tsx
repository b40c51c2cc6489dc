export { NewPollsterPage as default } from "../../../../features/pollsters/new-pollster-page.tsx";

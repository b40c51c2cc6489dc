export { PollstersPage as default } from "../../../features/pollsters/pollsters-page.tsx";

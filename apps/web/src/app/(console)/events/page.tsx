export { EventsPage as default } from "../../../features/archive/events-page.tsx";

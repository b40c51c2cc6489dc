export { NewAlarmPage as default } from "../../../../features/alarms/form/new-alarm-page.tsx";

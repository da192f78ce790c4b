<?xml version="1.0" encoding="UTF-8"?>
<OperationsPerformance xmlns="http://www.mesa.org/xml/B2MML-V0600">
  <ID>shift-1</ID>
  <PublishedDate>2026-12-07T14:00:00+01:00</PublishedDate>
  <OperationsResponse>
    <ID>R-81</ID>
    <OperationsRequestID>004712</OperationsRequestID>
    <ResponseState>Running</ResponseState>
    <SegmentResponse>
      <ProcessSegmentID>stamp</ProcessSegmentID>
      <ActualStartTime>2026-12-07T06:10:00+01:00</ActualStartTime>
      <ActualEndTime>2026-12-07T09:40:00+01:00</ActualEndTime>
      <EquipmentActual><EquipmentID>press</EquipmentID></EquipmentActual>
    </SegmentResponse>
    <SegmentResponse>
      <ProcessSegmentID>coat</ProcessSegmentID>
      <ActualStartTime>2026-12-07T13:45:00+01:00</ActualStartTime>
      <SegmentState>Running</SegmentState>
      <MaterialActual>
        <MaterialDefinitionID>cover</MaterialDefinitionID>
        <MaterialUse>Produced</MaterialUse>
        <Quantity><QuantityString>600</QuantityString></Quantity>
      </MaterialActual>
    </SegmentResponse>
  </OperationsResponse>
</OperationsPerformance>
